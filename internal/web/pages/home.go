package pages

var homeView = newView("home.html")

func (p *Pages) home(v *visit) error { return render(v, homeView, v.say("site"), "") }
