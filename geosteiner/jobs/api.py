"""The jobs on maps as Python functions. A type checker sees each option as a keyword."""

from geosteiner.jobs.check_options import CheckOptions
from geosteiner.jobs.keywords import job_function
from geosteiner.jobs.plan_options import PlanOptions

plan = job_function("plan", PlanOptions)
check = job_function("check", CheckOptions)
