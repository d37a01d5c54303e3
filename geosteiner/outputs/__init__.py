"""Result layers, and the files and pictures made from them."""
