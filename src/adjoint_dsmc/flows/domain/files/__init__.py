"""What users hand over of a domain: its boundaries in a case file, and its outlines in files of their own."""
