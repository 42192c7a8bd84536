"""A recipe's `llm:` section, and the names of models."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, JsonValue, field_validator

from medcurate.store.base.config import Config
from medcurate.store.base.errors import MedcurateError, UsageError

KEY_VARIABLES = {"openai": ("OPENAI_API_KEY",), "anthropic": ("ANTHROPIC_API_KEY", "ANTHROPIC_AUTH_TOKEN")}
PROVIDERS = (*KEY_VARIABLES, "local")
BATCH_DISCOUNT = 0.5
FROM_COMMAND = "_FROM_COMMAND"
"""After a key variable's name: the variable that holds a command which prints a fresh token."""


def split_model(model: str) -> tuple[str, str]:
    """The provider and the provider's own name for the model."""
    provider, _, name = model.partition(":")
    if provider not in PROVIDERS or not name.strip():
        raise ValueError(f"write a model as openai:NAME, anthropic:NAME or local:NAME_OR_PATH, not '{model}'")
    return provider, name.strip()


def is_remote(model: str) -> bool:
    return not model.startswith("local:")


def has_key(variable: str) -> bool:
    return any(os.environ.get(name, "").strip() for name in (variable, variable + FROM_COMMAND))


def one_or_many(value: Any) -> Any:
    return value if isinstance(value, list | tuple | None) else [value]


def _distinct(names: list[str]) -> list[str]:
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"'{twice[0]}' is given twice")
    return names


ModelName = Annotated[str, AfterValidator(lambda model: ":".join(split_model(model)))]
ModelNames = Annotated[list[ModelName], BeforeValidator(one_or_many), AfterValidator(_distinct)]


class ModelSettings(Config):
    """What holds for one model."""

    input_price: float | None = Field(None, ge=0)
    """The price of a million input tokens, in the currency of your budget."""
    output_price: float | None = Field(None, ge=0)
    """The price of a million output tokens."""
    requests_per_minute: float | None = Field(None, gt=0)
    """Replaces the general limit for this model."""
    tokens_per_minute: float | None = Field(None, gt=0)
    """Replaces the general limit for this model."""
    max_tokens: int | None = Field(None, gt=0)
    """The longest reply, in place of each prompt's own limit. Raise it for a model that reasons at length."""
    base_url: str | None = Field(None, pattern=r"^https?://[^@\s]+$")
    """This model's server, in place of OPENAI_BASE_URL or ANTHROPIC_BASE_URL. It gets no key but key_variable's."""
    key_variable: str | None = None
    """The name of the environment variable that holds this model's key. NAME_FROM_COMMAND can renew a token."""
    headers_variable: str | None = None
    """The name of an environment variable with more headers for this model's server, a 'Name: value' a line."""
    cache_as: str | None = Field(None, min_length=1)
    """What its replies are cached under, in place of its server's address: a new word once the model has been trained
    again, or the old address once it has moved."""
    extra_body: dict[str, JsonValue] = Field(default_factory=dict)
    """The provider's own parameters, added to each request, as {reasoning_effort: low}. A null takes one out."""

    @field_validator("extra_body")
    @classmethod
    def _leaves_the_call_alone(cls, body: dict[str, JsonValue]) -> dict[str, JsonValue]:
        if limits := sorted(body.keys() & {"max_tokens", "max_completion_tokens"}):
            raise ValueError(f"give '{limits[0]}' as max_tokens, beside extra_body")
        if ours := sorted(
            name for name in ("model", "messages", "system", "stream") if body.get(name, False) is not False
        ):
            raise ValueError(f"'{ours[0]}' is set by medcurate, so leave it out")
        return body

    @field_validator("key_variable", "headers_variable")
    @classmethod
    def _is_a_name(cls, name: str | None) -> str | None:
        if name and not (name.isidentifier() and name.isupper()):
            raise ValueError("give the name of an environment variable, such as MY_API_KEY, never the key itself")
        return name

    @property
    def priced(self) -> bool:
        return self.input_price is not None and self.output_price is not None


class LLMSettings(Config):
    """Limits that hold for every model call of a run."""

    send_unredacted: bool = False
    """Allow text to go to a provider although no privacy pass has seen it."""
    budget: float | None = Field(None, ge=0)
    """Stop once this run has spent this much. Each hosted model then needs its prices under `models`."""
    max_calls: int | None = Field(None, ge=0)
    """Stop after this many calls in this run."""
    concurrency: int = Field(16, gt=0, le=1024)
    """Calls in flight at once."""
    requests_per_minute: float | None = Field(None, gt=0)
    """The most requests a minute to each model."""
    tokens_per_minute: float | None = Field(None, gt=0)
    """The most tokens a minute, input and output, for each model."""
    timeout: float = Field(120, gt=0)
    """Seconds to wait for a reply."""
    retries: int = Field(4, ge=0)
    """How often to repeat a call that was throttled, timed out or met a server error."""
    batch: bool = False
    """Use the providers' batch APIs: half the price, and replies within a day."""
    batch_wait: float | None = Field(None, ge=0)
    """Stop after waiting this many seconds for batch jobs. The next run collects them."""
    offline: Path | None = None
    """Call no provider: write the calls to requests.jsonl in this folder, and read replies.jsonl from it."""
    models: dict[ModelName, ModelSettings] = Field(default_factory=dict)
    """Prices, limits and servers of single models, as {"openai:NAME": {input_price: 1, output_price: 4}}."""

    @field_validator("offline")
    @classmethod
    def _from_the_working_folder(cls, folder: Path | None) -> Path | None:
        return folder and folder.expanduser().absolute()

    def of(self, model: str) -> ModelSettings:
        return self.models.get(model) or ModelSettings()

    def cost(self, model: str, input_tokens: int, output_tokens: int, *, batched: bool = False) -> float | None:
        """None for a hosted model whose prices were not given."""
        own = self.models.get(model)
        if own is None or own.input_price is None or own.output_price is None:
            return None if is_remote(model) else 0.0
        full = (input_tokens * own.input_price + output_tokens * own.output_price) / 1e6
        return full * BATCH_DISCOUNT if batched else full

    def key_variable(self, model: str) -> str | None:
        """The variable that holds a hosted model's key, or None for a server of its own that was given none."""
        own = self.of(model)
        if own.base_url and not own.key_variable:
            return None
        variables = (own.key_variable,) if own.key_variable else KEY_VARIABLES[split_model(model)[0]]
        return next((variable for variable in variables if has_key(variable)), variables[0])

    def check(self, models: Iterable[str]) -> None:
        """Refuse now, without a call, what would stop these models later."""
        for model in filter(is_remote, models):
            if self.budget is not None and not self.of(model).priced:
                raise UsageError(
                    f"A budget needs the prices of {model}, per million tokens. Add them to the recipe: "
                    f'llm: {{models: {{"{model}": {{input_price: …, output_price: …}}}}}}'
                )
            variable = None if self.offline else self.key_variable(model)
            if variable and not has_key(variable):
                raise MedcurateError(
                    f"{model} needs an API key. Set {variable}; for a server that checks no key, any word will do. "
                    "To make the calls elsewhere, add --offline DIR."
                )
