"""A cluster tells releases apart by this."""

VERSION = "0.5.0"
