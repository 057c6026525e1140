"""What each notebook keeps off its page, such as drawing and bookkeeping: a module for each."""
