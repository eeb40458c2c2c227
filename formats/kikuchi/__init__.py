"""The files of the Kikuchi-Kanamori teleseismic package."""
