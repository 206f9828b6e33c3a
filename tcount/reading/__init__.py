"""Reading matrices in whatever form people have them."""
