"""The compiled engine, built from `ext/`. It knows integers, not files, names or dates."""
