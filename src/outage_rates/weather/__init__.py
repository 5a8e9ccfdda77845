"""What each day's weather does to the rates."""

from outage_rates.weather.study import WeatherStudy, daily_weather, fit_weather

__all__ = ["WeatherStudy", "daily_weather", "fit_weather"]
