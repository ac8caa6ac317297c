"""Tables and variables from any container, with their labels."""
