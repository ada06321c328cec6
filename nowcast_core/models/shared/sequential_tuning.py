from nowcast_core.models.shared.sequential_factors import Tuning as Tuning
