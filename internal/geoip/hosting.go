package geoip

import (
	"regexp"
	"strings"
	"sync"
	"unicode"
)

// hostingCompanies rent out servers. The numbers are those of their autonomous systems.
//
// Networks that carry many readers are left out on purpose: Cloudflare, Fastly and
// Akamai's own (iCloud Private Relay, WARP), Apple, Google's own (Translate, its VPN),
// and M247 and Datacamp, where most VPN services end.
var hostingCompanies = map[string][]uint32{
	"Alibaba Cloud":       {37963, 45102},
	"Amazon Web Services": {8987, 14618, 16509},
	"Baidu Cloud":         {38365},
	"BytePlus":            {150436},
	"ColoCrossing":        {36352},
	"Contabo":             {40021, 51167, 141995},
	"DigitalOcean":        {14061},
	"DreamHost":           {26347},
	"FranTech":            {53667},
	"GoDaddy":             {26496, 398101},
	"Google Cloud":        {396982},
	"Hetzner":             {24940, 212317, 213230},
	"Hivelocity":          {29802},
	"Host Europe":         {8972, 20773},
	"Hostinger":           {47583},
	"HostRoyale":          {203020},
	"Huawei Cloud":        {55990, 136907},
	"IBM Cloud":           {36351},
	"InterServer":         {19318},
	"IONOS":               {8560},
	"Leaseweb":            {7203, 16265, 28753, 30633, 59253, 60781, 395954},
	"Limestone Networks":  {46475},
	"Linode":              {63949},
	"Microsoft Azure":     {8075},
	"Multacom":            {35916},
	"Namecheap":           {22612},
	"netcup":              {197540},
	"Oracle Cloud":        {31898},
	"OVHcloud":            {16276},
	"Psychz Networks":     {40676},
	"QuadraNet":           {8100},
	"Rackspace":           {19994, 27357, 33070},
	"ReliableSite":        {23470},
	"Sakura Internet":     {7684, 9370},
	"Scaleway":            {12876},
	"Selectel":            {49505},
	"ServerMania":         {55286},
	"Strato":              {6724},
	"Tencent Cloud":       {45090, 132203},
	"Timeweb":             {9123},
	"UCloud":              {135377},
	"Unified Layer":       {46606},
	"UpCloud":             {202053},
	"Vultr":               {20473},
	"Yandex Cloud":        {200350},
	"Zenlayer":            {21859},
}

var companyByNumber = sync.OnceValue(func() map[uint32]string {
	names := map[uint32]string{}
	for name, numbers := range hostingCompanies {
		for _, number := range numbers {
			names[number] = name
		}
	}
	return names
})

var (
	// hostingWords tell the smaller companies by their names. "Cloud" alone does not,
	// since providers of Wi-Fi and of company proxies use that word too.
	hostingWords = regexp.MustCompile(`(?i)hosting|\b(?:vps|servers|colocation|dedicated server|data ?cent(?:er|re)s?|cloud computing)\b` +
		`|\b(?:leaseweb|hetzner|contabo|ovh|digitalocean|alibaba cloud|tencent cloud|huawei cloud|google cloud)\b`)
	// readersWords beat hostingWords. They name those who connect people, and may also run a data centre.
	readersWords = regexp.MustCompile(`(?i)univ|college|hochschul|school|a[ck]adem|institut|research|scien|educa|librar|bibliot|hospital` +
		`|govern|minist|municipal|provinc|\bstate\b|\bnational\b|tele[ck]om|telefon|chinanet|unicom|broadband|mobile|wireless|cable|fib(?:er|re|ra)|provedor|\bisp\b|vpn`)
)

// maxOperator bounds the bytes of a name that is stored with events.
const maxOperator = 100

// hostingCompany returns the name of the company that runs an autonomous system,
// or "" if that is no hosting company.
func hostingCompany(number uint32, name string) string {
	if company, listed := companyByNumber()[number]; listed {
		return company
	}
	if !hostingWords.MatchString(name) || readersWords.MatchString(name) {
		return ""
	}
	name = strings.ToValidUTF8(name[:min(len(name), maxOperator)], "")
	return strings.Join(strings.FieldsFunc(name, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }), " ")
}
