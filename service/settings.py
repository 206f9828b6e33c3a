"""The service's settings, on top of the library's. docs/operations.md lists them."""

from pydantic import ByteSize, Field, SecretStr

from tcount.jobs.settings import Settings


class ServiceSettings(Settings):
    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
    workers: int = Field(1, ge=1, le=1024)
    api_key: SecretStr | None = None
    searches: int = Field(2, ge=1)
    queue: int = Field(16, ge=0)
    max_body: ByteSize = ByteSize(4 * 2**20)
    max_batch: int = Field(1000, ge=1)
    max_time_limit: float = Field(60, gt=0, allow_inf_nan=False)
    grace: float = Field(3, ge=0, allow_inf_nan=False)
    access_log: bool = True
    prefix: str = Field("", pattern=r"^(/[\w.~-]+)*/?$")

    def as_environment(self) -> dict[str, str]:
        """How worker processes are told."""
        values = {name: value.get_secret_value() if isinstance(value, SecretStr) else value for name, value in self}
        return {f"TCOUNT_{name.upper()}": str(value) for name, value in values.items() if value is not None}
