"""What goes over the wire: messages, frames, parameters and codecs."""
