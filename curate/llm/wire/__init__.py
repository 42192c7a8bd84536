"""What goes over the network: the providers' formats, keys and errors."""
