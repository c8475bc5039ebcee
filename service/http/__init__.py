"""The HTTP API: the Flask application, its routes and schemas, and gunicorn."""
