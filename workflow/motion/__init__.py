"""Strong-motion studies: from raw accelerograms to an archive with spectra and a flatfile."""
