"""A cluster tells releases apart by this."""

VERSION = "0.2.0"
