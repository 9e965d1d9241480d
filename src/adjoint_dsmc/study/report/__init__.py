"""What is made from all the stages together."""
