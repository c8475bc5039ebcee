"""The one place that holds the package's version. An editable install's metadata would go stale, so it is not asked."""

VERSION = "1.2.0"
