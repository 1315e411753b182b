from litestar import get, post
from litestar.params import FromQuery, JSONBody

from rejoinder.api.http import Call, Limit, Offset, PathName
from rejoinder.schemas.knowledge import JobDetail, JobPage, JobStatus, ReadingOptions


@get("/jobs")
async def list_jobs(
    request: Call,
    status: FromQuery[JobStatus | None] = None,
    limit: Limit = 100,
    offset: Offset = 0,
) -> JobPage:
    """Newest first, without their files."""
    return await request.services.ingestion.jobs.page(
        request.caller.tenant, status=status, limit=limit, offset=offset
    )


@get("/jobs/{job_id:str}")
async def get_job(request: Call, job_id: PathName, files: FromQuery[bool] = True) -> JobDetail:
    """Progress, and a result for each file. `files=false` leaves those out, for cheap polling."""
    return await request.services.ingestion.jobs.describe(request.caller.tenant, job_id, files=files)


@post("/jobs/{job_id:str}/cancel", status_code=200)
async def cancel_job(request: Call, job_id: PathName) -> JobDetail:
    """Stop the files that are not finished. The others stay."""
    jobs = request.services.ingestion.jobs
    await jobs.cancel(request.caller.tenant, job_id)
    return await jobs.describe(request.caller.tenant, job_id)


@post("/jobs/{job_id:str}/retry", status_code=202)
async def retry_job(
    request: Call, job_id: PathName, data: JSONBody[ReadingOptions | None] = None
) -> JobDetail:
    """Run the failed and cancelled files again, with a password or an encoding if they need one."""
    jobs = request.services.ingestion.jobs
    await jobs.retry(request.caller.tenant, job_id, data or ReadingOptions())
    return await jobs.describe(request.caller.tenant, job_id)


HANDLERS = list_jobs, get_job, cancel_job, retry_job
