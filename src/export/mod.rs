//! A recording as a web page, a cast, a picture or a document.
