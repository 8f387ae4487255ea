"""Reading, making and storing traffic."""
