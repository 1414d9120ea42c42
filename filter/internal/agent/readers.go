package agent

import "github.com/footfall-stats/footfall/filter/internal/pattern"

// handheld finds the system of a phone, tablet or e-reader. Every app there is
// in somebody's hand, whatever its name.
var handheld = pattern.Lazy(
	`android`, `\bAdr \d`, `dalvik/`, `HarmonyOS`, `OpenHarmony`, `tizen`, `kaios`, `sailfish`, `meego`, `maemo`, `\bbada/`,
	`iphone`, `ipad`, `ipod`, `\biOS\b`, `watchOS`, `visionOS`,
	`Windows Phone`, `Windows CE`, `Windows Mobile`, `IEMobile`, `blackberry`, `\bBB10\b`, `RIM Tablet`, `PalmOS`, `PalmSource`,
	`symbian`, `SymbOS`, `Series ?[468]0`, `midp`, `cldc`, `j2me`, `\bbrew\b`, `\bmaui`, `\bWAP`, `UP\.Browser`, `obigo`, `netfront`,
	`UCWEB`, `Opera Mini`, `Opera Mobi`, `^DoCoMo/`, `^Nokia`, `^SonyEricsson`, `^SAMSUNG-`, `\(Mobile;`, `\(Tablet;`,
	`kindle`, `\bSilk/`, `\bkobo`, `\bnook\b`, `tolino`, `pocketbook`, `\bboox\b`,
)

// platform finds the system of any other device with a screen.
var platform = pattern.Lazy(
	`windows`, `\bWin ?(NT|9[58x]|16|32|64|3\.)`, `macintosh`, `Mac_P`, `Mac ?OS`, `\bOS X\b`, `darwin/`,
	`x11`, `linux`, `wayland`, `\bCrOS\b`, `fuchsia`, `ubuntu`, `bsd`, `sunos`, `unix`, `OS/2`, `beos`, `haiku`, `amiga`, `morphos`, `RISC ?OS`,
	`playstation`, `nintendo`, `xbox`, `webos`, `web0s`, `hpwos`, `smart-?tv`, `hbbtv`, `\bTV\b`, `webtv`, `solaris`, `\bCrKey`, `konqueror`,
)

// engine finds what shows pages to a person, or the network layer of Apple's apps.
var engine = pattern.Lazy(
	`webkit`, `gecko`, `khtml`, `trident`, `presto`, `goanna`, `servo`, `ladybird`, `cfnetwork/`,
	`msie`, `firefox`, `chrome`, `safari`, `opera\b`, `konqueror`, `netscape`, `browser`, `midori`, `\biCab\b`, `omniweb`,
	`^Mozilla/[1-4]\.[^(]*\(.*; ?[UIN]\b`, // Netscape
	`playstation`, `nintendo`,
)

// readingTool finds programs that fetch a document because a person asked for
// it, and need not name a system.
var readingTool = pattern.Lazy(
	// Text and small browsers.
	`^(Lynx|E?Links|w3m|Dillo|NetSurf|Emacs-W3|edbrowse|retawq|Amaya|Sleipnir|Chawan)\b`, `^URL/Emacs`,
	`^Safari(%20| )Technology`,
	// A viewer that passes its reader's agent on.
	`^Mozilla/5.*\(via docs\.google\.com/viewer\)$`,
	// Reference managers.
	`^(Zotero|Juris-?M|Mendeley|EndNote|Citavi|JabRef|BibDesk|Bookends|Papers|ReadCube|Paperpile|Qiqqa|Docear|DEVONthink)(\b|Desktop)`,
	// Readers of documents and e-books.
	`^(Adobe ?)?Acrobat\b`, `^Adobe Digital Editions`, `^(Foxit|SumatraPDF|PDF-XChange|PDF ?Expert|Okular|Evince|calibre|KOReader|Thorium|Aldiko)`,
	// Office and mail programs, when a link is clicked.
	`^(LibreOffice|OpenOffice|Thunderbird)\b`, `^Microsoft Office(/\d| (Word|Excel|PowerPoint|OneNote|Outlook))`, `\bms-office\b`,
	// Feed readers on a person's own device.
	`^(NetNewsWire|Reeder|Liferea|Akregator|Newsboat|Newsbeuter|QuiteRSS|RSS ?Guard|RSSOwl|FeedDemon|Vienna|Elfeed)\b`,
	// Download managers and media players.
	`^(Internet |Free )?Download ?(Manager|Accelerator|Master)`, `^(IDM|FlashGet|JDownloader|uGet|KGet|Motrix|AndroidDownloadManager)\b`,
	`^(VLC|mpv|iTunes|QuickTime|NSPlayer|Windows-Media-Player|AppleCoreMedia|Winamp|foobar2000|Kodi|stagefright)\b`,
)

// explorer finds Internet Explorer.
var explorer = pattern.Lazy(`msie`, `trident/`)

// embeddedExplorer finds desktop programs that show pages with Internet Explorer.
// Their makers' addresses got into the agent of every window on that computer.
var embeddedExplorer = pattern.Lazy(`MSIE .*Embedded ?(Web Browser|WB)`, `MSIE .*\(compatible; MSIE .*\.NET CLR`)

var compatible = pattern.Lazy(`compatible`)

// compatibleBrowser finds the browsers that call themselves "compatible".
var compatibleBrowser = pattern.Lazy(
	`msie`, `trident/`, `avantgo`, `konqueror`, `opera\b`, `\biCab\b`, `omniweb`, `netfront`, `netpositive`, `polaris`, `teleca`, `obigo`, `ucweb`, `ucbrowser`,
	`midp`, `kindle`, `\bOSS/`, `MMP/`, `amiga`, `ABrowse`, `ms-office`,
)
