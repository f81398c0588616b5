"""A cluster tells releases apart by this."""

VERSION = "0.4.0"
