"""Files of points as people save them, and the files that the commands write."""
