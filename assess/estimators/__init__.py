"""The mathematics: arrays in, frozen results out. Nothing here touches a database, a file or a figure."""
