"""From a stored file to UTF-8 text, whatever it is packed with."""
