"""Price files as energy markets publish them, turned into a shop's tariff."""

from shopfront.app.formats.prices.series import PriceFile, find_prices
from shopfront.app.formats.prices.tariff import attach_prices

__all__ = ["PriceFile", "attach_prices", "find_prices"]
