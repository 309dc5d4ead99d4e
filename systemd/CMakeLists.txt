# What an installation holds beside the library.
