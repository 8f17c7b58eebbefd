"""Whether a log's rows come in bursts, and which gap joins them. `reading` draws the sample, and does the joining."""
