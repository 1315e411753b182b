from pydantic import Field, PositiveFloat, PositiveInt

from rejoinder.platform.settings.fields import SettingsGroup


class JobSettings(SettingsGroup):
    """Uploads and jobs"""

    max_file_mb: PositiveInt = 100
    """Largest file, in megabytes."""
    max_upload_mb: PositiveInt = 500
    """Largest upload request, all its files together, in megabytes."""
    max_upload_files: int = Field(2000, ge=1, le=10_000)
    """Most files in one upload request."""
    max_queued_files: PositiveInt = 20_000
    """Once a tenant has this many files waiting, its uploads get 503."""
    worker: bool = True
    """Whether the server runs jobs itself. `off` leaves them to `rejoinder worker`."""
    worker_files: PositiveInt = 4
    """Files that one worker handles at once. Half of these places are kept for small files."""
    job_lease_seconds: PositiveFloat = 15
    """How long a worker may be silent before its files go to another."""
    job_attempts: PositiveInt = 5
    """A file fails once its worker has died, or lost its database, this many times."""
    job_retention_days: PositiveFloat = 7
    """How long a finished job is kept, and can be retried."""
