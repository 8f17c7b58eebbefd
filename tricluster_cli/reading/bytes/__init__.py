"""Files, pipes, compression and encodings: an input as blocks of bytes."""
