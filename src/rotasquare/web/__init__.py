"""The local web page: a thin server over the library, and the files that the browser loads."""
