"""Each method's error, time and memory: Tables 7 and 8, and the central figure."""
