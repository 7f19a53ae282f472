"""What features are made of: models that follow the scene, and boxes, cards, plots and fields."""
