"""Each reader opens one kind of source. `files` chooses among them."""
