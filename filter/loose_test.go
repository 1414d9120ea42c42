package filter

import "testing"

var looseLists = ListOptions{
	Patterns: []string{"core", "baidu", "yandex", "sogou", "daum(oa)?", "naver", "java", "cfnetwork", "alexa", "yahoo", "google", "[^a]fish", "arks", "nutch"},
	Names:    []string{"Operator"},
}

func TestALooseWordMarksNoReader(t *testing.T) {
	lists := listsOf(t, looseLists)
	phone := phoneAgent("K")
	for _, agent := range []string{
		phone + " HuaweiBrowser/14.0 HMSCore/6.12", desktopAgent + " Core/1.94 QQBrowser/11.9",
		phone + " baiduboxapp/13.3 (Baidu; P1 12)", phone + " YandexSearch/7.5", desktopAgent + " OPR/100.0 (Edition Yandex)",
		iPhoneAgent + " Sogousearch/Ios/5.9", iPhoneAgent + " DaumApps/7.0", phone + " NAVER(inapp; search; 2000; 12.1)",
		phone + " YJApp-ANDROID jp.co.yahoo.android.yjtop/3.1", phone + " GoogleApp/14.1", phone + " AlexaMediaPlayer/2.1",
		phone + " WhatsApp/2.24", desktopAgent + " Slack/4.3 Electron/27.0", phone + " FBReader/3.1", phone + " Operator/Example",
		"MobileSafari/604.1 CFNetwork/1410.0.3 Darwin/22.6.0", "UCWEB/2.0 (Java; U; MIDP-2.0; en-US; Nokia2700) UCBrowser/9.5",
		"Mozilla/5.0 (Linux; U; Sailfish 3.0; Mobile; rv:45.0) Gecko/45.0 Firefox/45.0", desktopAgent + " Bookmarks/2.0",
	} {
		if rule, reason := lists.Check(agent); rule != NotRobot {
			t.Errorf("%q: %s", agent, reason)
		}
	}
}

func TestTheSameCompaniesRobotsStayMarked(t *testing.T) {
	lists := listsOf(t, looseLists)
	phone := phoneAgent("K")
	for _, agent := range []string{
		phone + " (compatible; Baiduspider-render/2.0)", iPhoneAgent + " (compatible; YandexMetrika/2.0)", phone + " Baidu-Heron/1.0",
		phone + " Sogou web/4.0", desktopAgent + " Daumoa/4.0", phone + " Google-Heron/1.0", desktopAgent + " GoogleHeron/1.0",
		phone + " GoogleOther", phone + " HMSCore/6.12 Nutch/1.0", phone + " Botany/1.0", desktopAgent + " NutchCVS/1.0",
		"WhatsApp/2.23 Android/13", desktopAgent + " WhatsApp/2.23", desktopAgent + " Operator/1.0", "Java/17.0", "yandex", "Core/1.0",
	} {
		if rule, _ := lists.Check(agent); rule != CrawlerDetect && rule != CounterPattern && rule != CounterAI {
			t.Errorf("%q: got %q, want a list's rule", agent, rule)
		}
	}
}

func TestNamesAddedToABrowser(t *testing.T) {
	lists := listsOf(t, ListOptions{})
	for agent, want := range map[string]Rule{
		desktopAgent + " Heron":                                    AutomatedAgent,
		firefoxAgent(128, 128) + " Heron":                          AutomatedAgent,
		"Mozilla/5.0 (Heron; Windows NT 10.0; Win64)" + blinkAgent: AutomatedAgent,
		desktopAgent + " HeronWatchdog/2.0":                        AutomatedAgent,
		iPhoneAgent + " HeronSiteAudit/2.0":                        AutomatedAgent,
		"Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko; Heron) Chrome/131.0.0.0 Safari/537.36": AutomatedAgent,

		desktopAgent + " Heron/2.0":                           NotRobot,
		desktopAgent + " HeronBrowser":                        NotRobot,
		desktopAgent + " (Heron_Campus)":                      NotRobot,
		desktopAgent + " Brave":                               NotRobot,
		desktopAgent + " QIHU 360SE":                          NotRobot,
		phoneAgent("K") + " Heron":                            NotRobot,
		iPhoneAgent + " BabyMonitor/2.0":                      NotRobot,
		"Mozilla/5.0 (X11; Heron; Linux x86_64)" + blinkAgent: NotRobot,
	} {
		if got, reason := lists.Check(agent); got != want {
			t.Errorf("%q: got %q (%s), want %q", agent, got, reason, want)
		}
	}
}
