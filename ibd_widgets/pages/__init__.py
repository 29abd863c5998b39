"""The user's choices, and what each tab and the report show for them. Private."""
