"""What kernels stand on: compiling and caching, vector instructions, and deadlines."""
