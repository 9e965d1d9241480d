"""The shapes that the configuration asks to have designed."""
