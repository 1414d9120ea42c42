package pages

var _ = addTexts(texts{
	"method.title": {"How these figures are made", "So entstehen diese Zahlen"},
	"method.lead": {
		"The figures come from the web server's record of requests. Robots and repeated clicks are taken out, and the rest is counted by each of the standards below. This page is made from the settings in force.",
		"Die Zahlen stammen aus dem Zugriffsprotokoll des Webservers. Robots und wiederholte Klicks werden herausgenommen, der Rest wird nach jedem der folgenden Standards gezählt. Diese Seite wird aus den geltenden Einstellungen erzeugt.",
	},
	"method.caution": {"Compare with care.", "Vorsicht beim Vergleichen."},
	"method.caution.is": {
		"Figures of different repositories compare only if the same standard, robot lists and rules made them. They measure requests, not reading or quality, and no filter finds every robot.",
		"Zahlen verschiedener Repositorien sind nur vergleichbar, wenn sie mit demselben Standard, denselben Robot-Listen und denselben Regeln entstanden sind. Sie messen Abrufe, nicht Lektüre oder Qualität, und kein Filter findet jeden Robot.",
	},
	"method.outdated": {
		"Some months were counted under other settings or lists than these, and have not been counted again yet.",
		"Einige Monate wurden mit anderen Einstellungen oder Listen gezählt und noch nicht neu gezählt.",
	},

	"method.terms": {"What is counted", "Was gezählt wird"},
	"method.view":  {"View", "Aufruf"},
	"method.view.is": {
		"A request (GET) for a document's landing page.",
		"Ein Abruf (GET) der Seite, die ein Dokument beschreibt (Dokumentseite).",
	},
	"method.download": {"Download", "Download"},
	"method.download.is": {
		"A request (GET) for one of its full-text files. Thumbnails, licences, extracted text, exports and what a browser says it loads in advance are not downloads. Views and downloads are counted separately.",
		"Ein Abruf (GET) einer seiner Volltextdateien. Vorschaubilder, Lizenzen, extrahierter Text, Exporte und was ein Browser erkennbar im Voraus lädt, sind keine Downloads. Aufrufe und Downloads werden getrennt gezählt.",
	},
	"method.link": {"Link", "Link"},
	"method.link.is": {
		"The landing page or one file, no matter which of its URLs was used.",
		"Die Dokumentseite oder eine einzelne Datei, gleich über welche ihrer URLs.",
	},
	"method.visitor": {"Visitor", "Besucher"},
	"method.visitor.is": {
		"Someone known by a login, failing that by a session cookie, failing that by IP address and browser together. Someone who moves to another network is a new visitor.",
		"Wird an der Anmeldung erkannt, ersatzweise am Sitzungscookie, ersatzweise an IP-Adresse und Browser zusammen. Wer in ein anderes Netz wechselt, gilt als neuer Besucher.",
	},

	"method.standards":       {"The standards", "Die Standards"},
	"method.default":         {"shown unless you choose another", "Voreinstellung"},
	"method.accepts":         {"HTTP statuses", "HTTP-Status"},
	"method.user":            {"Users told apart by", "Nutzer unterschieden nach"},
	"method.repeats":         {"Repeats", "Wiederholungen"},
	"method.source.counter5": {"The COUNTER Code of Practice, release 5.1. These figures are not audited.", "Der COUNTER Code of Practice, Release 5.1. Diese Zahlen sind nicht auditiert."},
	"method.source.counter3": {"The COUNTER Code of Practice, releases 3 and 4.", "Der COUNTER Code of Practice, Release 3 und 4."},
	"method.source.logec":    {"LogEc's published rules. RePEc uses further rules that are not public.", "Die veröffentlichten Regeln von LogEc. RePEc nutzt weitere, die nicht öffentlich sind."},
	"method.source.ifabc":    {"The rules of the International Federation of Audit Bureaux of Circulations.", "Die Regeln der International Federation of Audit Bureaux of Circulations."},
	"method.source.irs":      {"The rules of Interoperable Repository Statistics.", "Die Regeln von Interoperable Repository Statistics."},
	"method.source.awstats":  {"The time window of the log analyser AWStats.", "Das Zeitfenster des Analyseprogramms AWStats."},

	"method.user.visitor":            {"Visitor", "Besucher"},
	"method.user.address":            {"IP address", "IP-Adresse"},
	"method.user.session-or-address": {"Session cookie, or else IP address", "Sitzungscookie, sonst IP-Adresse"},
	"method.repeats.last": {
		"Of clicks on one link that follow each other within %s, only the last counts.",
		"Von Klicks auf einen Link, die im Abstand von höchstens %s aufeinander folgen, zählt nur der letzte.",
	},
	"method.repeats.first": {
		"Once a view or download of a document has counted, the next counts only after more than %s.",
		"Hat ein Aufruf oder Download eines Dokuments gezählt, so zählt der nächste erst nach mehr als %s.",
	},
	"method.repeats.month": {
		"A document counts one view and one download in a calendar month.",
		"Je Dokument zählen ein Aufruf und ein Download im Kalendermonat.",
	},
	"method.repeats.visit": {
		"A document counts one view and one download in a visit. A pause of %s ends the visit.",
		"Je Dokument zählen ein Aufruf und ein Download pro Besuch. Eine Pause von %s beendet den Besuch.",
	},
	"method.windows":     {"%s (pages and HTML files) or %s (other files)", "%s (Seiten und HTML-Dateien) oder %s (andere Dateien)"},
	"method.seconds":     {"%d seconds", "%d Sekunden"},
	"method.seconds.one": {"one second", "einer Sekunde"},
	"method.minutes":     {"%d minutes", "%d Minuten"},
	"method.minutes.one": {"one minute", "einer Minute"},
	"method.hours":       {"%d hours", "%d Stunden"},
	"method.hours.one":   {"one hour", "einer Stunde"},
	"method.uniques": {
		"Unique investigations are the sessions that viewed or downloaded a document, unique requests those that downloaded it. A session is a session cookie's day, or else a visitor's hour on the clock.",
		"Unique Investigations sind die Sitzungen, in denen ein Dokument aufgerufen oder heruntergeladen wurde, Unique Requests die mit einem Download. Als Sitzung gilt der Tag eines Sitzungscookies, sonst die Abrufe eines Besuchers von einer vollen Stunde bis zur nächsten.",
	},
	"method.thresholds": {
		"Also taken for robots, for the whole month: an address that fetched /robots.txt or asked for more than %s documents, and a network that asked for more than %d%% of all documents held, where their number is known.",
		"Als Robot gelten für den ganzen Monat außerdem: eine Adresse, die /robots.txt oder mehr als %s Dokumente abgerufen hat, und ein Netz, das mehr als %d\u00a0%% des Bestands abgerufen hat, sofern dieser bekannt ist.",
	},
	"method.stock":         {"Documents held by “%s”: %s.", "Bestand von „%s“: %s."},
	"method.stock.unknown": {"Documents held by “%s”: unknown.", "Bestand von „%s“: unbekannt."},
	"method.complete": {
		"A download counts once %d%% of one file was sent in the visit. Its size comes from the catalog, or else from its largest complete transfer that month; without either it does not count.",
		"Ein Download zählt, sobald im Besuch %d\u00a0%% einer Datei übertragen sind. Ihre Größe stammt aus dem Katalog, sonst aus der größten vollständigen Übertragung des Monats; fehlt beides, zählt er nicht.",
	},
	"method.pixel": {
		"Views are counted by a tracking pixel for: %s. For any other repository they are requests for the landing page.",
		"Aufrufe werden mit einem Zählpixel gezählt für: %s. Bei jedem anderen Repositorium sind es Abrufe der Dokumentseite.",
	},
	"method.pixel.none": {
		"Views are requests for the landing page. No tracking pixel is counted.",
		"Aufrufe sind Abrufe der Dokumentseite. Ein Zählpixel wird nicht gezählt.",
	},
	"method.no-robot-figures": {"Robots are left out, with no figure of their own.", "Robots bleiben unberücksichtigt und werden nicht eigens ausgewiesen."},

	"method.decisions": {"Where the standards are silent", "Was die Standards offenlassen"},
	"method.zone":      {"Time zone", "Zeitzone"},
	"method.zone.is":   {"Hours, days and months are those of %s.", "Stunden, Tage und Monate richten sich nach %s."},
	"method.months":    {"Months", "Monate"},
	"method.months.is": {
		"Every month starts afresh: windows and visits end with it.",
		"Jeder Monat beginnt von vorn: Zeitfenster und Besuche enden mit ihm.",
	},
	"method.works": {"Copies of a work", "Exemplare eines Werks"},
	"method.works.is": {
		"Documents that share a DOI, URN or handle are one work. For works and authors, a double click on two copies counts once if their repositories share a key.",
		"Dokumente mit derselben DOI, URN oder demselben Handle sind ein Werk. Für Werke und Personen zählt ein Doppelklick auf zwei Exemplare einmal, sofern deren Repositorien einen Schlüssel teilen.",
	},
	"method.edge": {"Windows", "Zeitfenster"},
	"method.edge.is": {
		"They run in elapsed seconds, also when the clocks change. A click exactly at a window's end is still a repeat.",
		"Sie laufen in verstrichenen Sekunden, auch bei der Zeitumstellung. Ein Klick genau am Ende des Fensters ist noch eine Wiederholung.",
	},
	"method.statuses": {"Other statuses", "Andere Status"},
	"method.statuses.is": {
		"A request whose status a standard does not accept neither counts nor makes another one a repeat.",
		"Ein Abruf, dessen Status ein Standard nicht anerkennt, zählt nicht und macht auch keinen anderen zur Wiederholung.",
	},
	"method.redirects": {"Redirects", "Weiterleitungen"},
	"method.redirects.is": {
		"Where a platform delivers its files by a redirect, that is taken as a successful download.",
		"Liefert eine Plattform ihre Dateien per Weiterleitung aus, gilt diese als erfolgreicher Download.",
	},
	"method.lines": {"Identical lines", "Gleiche Zeilen"},
	"method.lines.is": {
		"Two identical lines in the server's record are one request, so reading a record twice changes nothing.",
		"Zwei gleiche Zeilen im Protokoll sind ein Abruf. Ein zweites Einlesen ändert daher nichts.",
	},
	"method.revision": {"Corrections", "Korrekturen"},
	"method.revision.is": {
		"When lists, rules or the catalog change, past months are counted again. Their figures can therefore change.",
		"Ändern sich Listen, Regeln oder der Katalog, werden vergangene Monate neu gezählt. Ihre Zahlen können sich also ändern.",
	},

	"method.robots": {"Robots", "Robots"},
	"method.robots.is": {
		"Robots never add to views or downloads. Where their requests are shown, each one with an accepted status is counted, repeats too.",
		"Robots gehen nie in Aufrufe oder Downloads ein. Wo ihre Abrufe ausgewiesen sind, zählt jeder mit anerkanntem Status, auch Wiederholungen.",
	},
	"method.lists":     {"Found by lists", "Erkannt über Listen"},
	"method.behaviour": {"Found by behaviour", "Erkannt am Verhalten"},
	"method.behaviour.off": {
		"Switched off here, except for what a standard itself demands.",
		"Hier abgeschaltet, soweit ein Standard es nicht selbst verlangt.",
	},
	"method.rule.crawlerdetect": {"crawlerdetect", "crawlerdetect"},
	"method.rule.crawlerdetect.is": {
		"An open list of the names (user agents) that crawlers and scripts send.",
		"Eine offene Liste der Kennungen (User-Agents), die Crawler und Skripte senden.",
	},
	"method.rule.counter-robots":            {"COUNTER's list of robots", "Robot-Liste von COUNTER"},
	"method.rule.counter-robots.is":         {"COUNTER's official list of robots' user agents.", "Die offizielle COUNTER-Liste der Kennungen von Robots."},
	"method.rule.counter-ai":                {"COUNTER's list of AI agents", "KI-Liste von COUNTER"},
	"method.rule.counter-ai.is":             {"COUNTER's official list of AI crawlers and assistants.", "Die offizielle COUNTER-Liste der KI-Crawler und KI-Assistenten."},
	"method.rule.blocked-agent":             {"Blocked user agents", "Gesperrte Kennungen"},
	"method.rule.blocked-agent.is":          {"User agents that the operator has listed as robots.", "Kennungen, die der Betreiber als Robots eingetragen hat."},
	"method.rule.blocked-network":           {"Blocked networks", "Gesperrte Netze"},
	"method.rule.blocked-network.is":        {"Networks that the operator has listed as robots.", "Netze, die der Betreiber als Robots eingetragen hat."},
	"method.rule.contact-address":           {"Contact address", "Kontaktadresse"},
	"method.rule.contact-address.is":        {"The user agent gives a web or mail address, as robots do for complaints.", "Die Kennung nennt eine Web- oder Mailadresse, wie es Robots für Beschwerden tun."},
	"method.rule.automated-agent":           {"Declared programs", "Erklärte Programme"},
	"method.rule.automated-agent.is":        {"The user agent speaks of a crawler, library, monitor or link preview.", "Die Kennung weist auf einen Crawler, eine Programmbibliothek, einen Prüfdienst oder eine Linkvorschau hin."},
	"method.rule.impossible-agent":          {"Impossible browsers", "Unmögliche Browser"},
	"method.rule.impossible-agent.is":       {"The user agent claims versions or systems that never went together.", "Die Kennung nennt Versionen oder Systeme, die es so nie gab."},
	"method.rule.unknown-agent":             {"No reading program", "Kein Leseprogramm"},
	"method.rule.unknown-agent.is":          {"The user agent is like that of no browser, app or reading tool.", "Die Kennung gleicht keinem Browser, keiner App und keinem Leseprogramm."},
	"method.rule.empty-agent":               {"No user agent", "Kein User-Agent"},
	"method.rule.empty-agent.is":            {"The program sent no name. Every browser sends one.", "Das Programm hat, anders als jeder Browser, keine Kennung gesendet."},
	"method.rule.internal-address":          {"Own machines", "Eigene Rechner"},
	"method.rule.internal-address.is":       {"Addresses that the operator has listed as its own.", "Adressen, die der Betreiber als eigene eingetragen hat."},
	"method.rule.administrative-address":    {"Staff", "Personal"},
	"method.rule.administrative-address.is": {"Addresses from which the repository is maintained.", "Adressen, von denen aus das Repositorium gepflegt wird."},
	"method.rule.robots-txt":                {"robots.txt", "robots.txt"},
	"method.rule.robots-txt.is": {
		"A visitor that asks for /robots.txt is a robot for that month. Other visitors at the same address still count.",
		"Wer /robots.txt abruft, gilt in diesem Monat als Robot. Andere Besucher unter derselben Adresse zählen weiter.",
	},
	"method.rule.walker": {"Walking the collection", "Durchlaufen des Bestands"},
	"method.rule.walker.is": {
		"One visitor asks for very many documents: from %s to %s in a day, or from %s to %s in a month. The more it acts like a program, the lower the limit: it takes documents in order or at a fixed pace, loads no images or style sheets, names no referring page, or ignores what others read.",
		"Ein Besucher ruft sehr viele Dokumente ab: %s bis %s am Tag oder %s bis %s im Monat. Je mehr er sich wie ein Programm verhält, desto niedriger die Grenze: Er geht der Reihe nach oder in festem Takt vor, lädt weder Bilder noch Stylesheets, nennt keine verweisende Seite oder übergeht, was andere lesen.",
	},
	"method.rule.same-file": {"The same file all day", "Dieselbe Datei den ganzen Tag"},
	"method.rule.same-file.is": {
		"One visitor fetches one file or page %s times in a day at a fixed pace, in at least %s of its hours. At any pace it takes %s times: in %s hours with no sign of a browser, else in %s. Its other requests still count.",
		"Ein Besucher ruft eine Datei oder Seite an einem Tag %s-mal in festem Takt ab, in mindestens %s Stunden. Ohne festen Takt braucht es %s Abrufe: in %s Stunden, wenn nichts auf einen Browser deutet, sonst in %s. Seine übrigen Abrufe zählen weiter.",
	},
	"method.rule.network-walk": {"A walk shared in a network", "Verteiltes Durchlaufen"},
	"method.rule.network-walk.is": {
		"Several addresses of one network together act like one program and ask for %s to %s documents in a day, or more in a month. Readers in that network who act otherwise still count.",
		"Mehrere Adressen eines Netzes verhalten sich zusammen wie ein Programm und rufen %s bis %s Dokumente am Tag oder mehr im Monat ab. Lesende in diesem Netz, die sich anders verhalten, zählen weiter.",
	},
	"method.rule.swarm": {"Swarm", "Schwarm"},
	"method.rule.swarm.is": {
		"At least %s requests with one user agent come from addresses that load no images or style sheets and want at most %s documents each. They cover at least %s documents, are %s times as many as that agent's readers explain, and show further signs of a program. A paper that is suddenly much read still counts.",
		"Mindestens %s Abrufe mit einem User-Agent kommen von Adressen, die weder Bilder noch Stylesheets laden und je höchstens %s Dokumente abrufen. Sie betreffen mindestens %s Dokumente, sind %s-mal so viele, wie die Lesenden mit diesem User-Agent erwarten lassen, und zeigen weitere Merkmale eines Programms. Ein plötzlich viel gelesener Text zählt weiter.",
	},
	"method.rule.changing-agent": {"Changing names", "Wechselnde Kennungen"},
	"method.rule.changing-agent.is": {
		"One address uses at least %s user agents, acts like one program, and asks for %s to %s documents in a day, or more in a month. People who share an address still count.",
		"Eine Adresse nutzt mindestens %s User-Agents, verhält sich wie ein Programm und ruft %s bis %s Dokumente am Tag oder mehr im Monat ab. Menschen, die sich eine Adresse teilen, zählen weiter.",
	},

	"method.allowed-agents": {"Exception: allowed user agents", "Ausnahme: zugelassene Kennungen"},
	"method.allowed-agents.is": {
		"The operator has declared some user agents to be readers'. No list of user agents applies to them, and no rule of behaviour beyond a standard's own.",
		"Der Betreiber hat einige Kennungen als die von Lesenden eingetragen. Für sie gilt keine Liste von Kennungen und keine Verhaltensregel außer denen des Standards.",
	},
	"method.allowed-networks": {"Exception: allowed networks", "Ausnahme: zugelassene Netze"},
	"method.allowed-networks.is": {
		"The operator has exempted some networks from the rules of behaviour, but for a standard's own. The lists of user agents apply to them too.",
		"Der Betreiber hat einige Netze von den Verhaltensregeln ausgenommen, außer von denen des Standards. Die Listen von Kennungen gelten auch für sie.",
	},

	"method.privacy":    {"Pseudonyms and retention", "Pseudonyme und Aufbewahrung"},
	"method.pseudonyms": {"Pseudonyms", "Pseudonyme"},
	"method.pseudonyms.is": {
		"IP addresses, their networks, logins and session cookies are replaced by a keyed hash (HMAC-SHA-256) before anything is stored. The key changes every month, so without it one month's pseudonyms cannot be matched to another's.",
		"IP-Adressen, ihre Netze, Anmeldenamen und Sitzungscookies werden vor jeder Speicherung durch einen Hashwert mit geheimem Schlüssel (HMAC-SHA-256) ersetzt. Der Schlüssel wechselt monatlich; ohne ihn lassen sich die Pseudonyme zweier Monate nicht verknüpfen.",
	},
	"method.kept": {"What is stored", "Was gespeichert wird"},
	"method.kept.is": {
		"For each request: the pseudonyms, the time, what was asked for, status and size, the user agent, the country and the referring site. The referring page is kept only if it is the repository's own.",
		"Je Abruf: die Pseudonyme, die Zeit, das Abgerufene, Status und Größe, der User-Agent, das Land und die verweisende Website. Die verweisende Seite wird nur gespeichert, wenn sie zum Repositorium gehört.",
	},
	"method.public": {"Who sees it", "Wer es sieht"},
	"method.public.is": {
		"These pages show sums only. Single requests, with their pseudonyms, are open to the operator and to statistics providers whom the operator has given access.",
		"Diese Seiten zeigen nur Summen. Einzelne Abrufe mit ihren Pseudonymen sind dem Betreiber zugänglich und den Statistikanbietern, denen er Zugang gegeben hat.",
	},
	"method.countries": {"Countries", "Länder"},
	"method.countries.is": {
		"The country is looked up in a local database before the address is replaced.",
		"Das Land wird in einer lokalen Datenbank nachgeschlagen, bevor die Adresse ersetzt wird.",
	},
})
