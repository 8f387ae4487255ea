"""Each reader turns one kind of source into a `Network`. `files` chooses among them."""
