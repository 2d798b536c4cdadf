# The Jetson's image and its boot test.
