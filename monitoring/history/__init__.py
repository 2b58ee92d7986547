"""Earlier versions of what people wrote. `accounts.editing` applies it to a view."""
