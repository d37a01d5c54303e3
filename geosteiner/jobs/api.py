"""The jobs on maps as Python functions. A type checker sees each option as a keyword."""

from geosteiner.jobs.check_options import CheckOptions
from geosteiner.jobs.gather_options import GatherOptions
from geosteiner.jobs.keywords import job_function
from geosteiner.jobs.plan_options import PlanOptions

plan = job_function("plan", PlanOptions)
gather = job_function("gather", GatherOptions)
check = job_function("check", CheckOptions)
