"""What the portal and the API share: access, errors and downloads."""
