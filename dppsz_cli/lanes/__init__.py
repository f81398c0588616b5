"""The bit-sliced tree: 512 partial assignments at a time, one bit of each per literal."""
