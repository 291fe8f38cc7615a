"""From features as users have them to clean, projected samples."""
