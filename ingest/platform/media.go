package platform

import (
	"path"
	"strings"
)

// mediaTypes is fixed, because the system's table would make events differ
// from host to host.
var mediaTypes = map[string]string{
	"pdf": "application/pdf", "epub": "application/epub+zip", "mobi": "application/x-mobipocket-ebook",
	"djvu": "image/vnd.djvu", "ps": "application/postscript", "rtf": "application/rtf", "tex": "application/x-tex",
	"doc": "application/msword", "ppt": "application/vnd.ms-powerpoint", "xls": "application/vnd.ms-excel",
	"docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
	"pptx": "application/vnd.openxmlformats-officedocument.presentationml.presentation",
	"xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
	"odt":  "application/vnd.oasis.opendocument.text",
	"odp":  "application/vnd.oasis.opendocument.presentation",
	"ods":  "application/vnd.oasis.opendocument.spreadsheet",
	"html": "text/html", "htm": "text/html", "xhtml": "application/xhtml+xml",
	"txt": "text/plain", "md": "text/markdown", "csv": "text/csv", "tsv": "text/tab-separated-values",
	"xml": "application/xml", "json": "application/json",
	"zip": "application/zip", "gz": "application/gzip", "tgz": "application/gzip", "tar": "application/x-tar",
	"jpg": "image/jpeg", "jpeg": "image/jpeg", "png": "image/png", "gif": "image/gif", "webp": "image/webp",
	"svg": "image/svg+xml", "tif": "image/tiff", "tiff": "image/tiff",
	"mp3": "audio/mpeg", "wav": "audio/wav", "ogg": "audio/ogg", "flac": "audio/flac",
	"mp4": "video/mp4", "webm": "video/webm", "mov": "video/quicktime", "avi": "video/x-msvideo",
}

func extension(name string) string { return strings.ToLower(strings.TrimPrefix(path.Ext(name), ".")) }

// namesFile reports whether a name ends in the extension of something that is deposited.
func namesFile(name string) bool {
	switch ext := extension(name); ext {
	case "bmp", "jp2", "eps", "pps", "ppsx", "docm", "xlsm", "wpd", "preview":
		return true
	default:
		return mediaTypes[ext] != ""
	}
}

// mediaType judges by the first of the names that has a known extension.
func mediaType(names ...string) string {
	for _, name := range names {
		if known, ok := mediaTypes[extension(name)]; ok {
			return known
		}
	}
	return "application/octet-stream"
}

func isAsset(name string) bool {
	switch extension(name) {
	case "css", "js", "mjs", "png", "jpg", "jpeg", "gif", "svg", "webp", "avif", "bmp", "ico", "woff", "woff2", "ttf", "otf", "eot":
		return true
	}
	return false
}

// isEmbeddable reports whether a file is of a kind that a text in HTML loads or consists of.
func isEmbeddable(name string) bool {
	switch extension(name) {
	case "html", "htm", "xhtml", "xsl", "json", "mp3", "mp4", "ogg", "webm", "vtt", "swf":
		return true
	}
	return isAsset(name)
}
