"""A cluster tells releases apart by this."""

VERSION = "0.3.0"
