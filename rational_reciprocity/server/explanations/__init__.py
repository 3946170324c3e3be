"""What the page says about why agents act and earn as they do."""
