package pages

import (
	"fmt"
	"image/color"
	"math"
)

// leastContrast is a little more than the 4.5 that WCAG asks of text, so that no rounding falls below it.
const leastContrast = 4.6

var (
	white = color.RGBA{0xff, 0xff, 0xff, 0xff}
	black = color.RGBA{0, 0, 0, 0xff}
	// defaultAccent is that of style.css.
	defaultAccent = color.RGBA{0x14, 0x63, 0x8a, 0xff}
	// These are the hardest backgrounds of style.css to read on: the darkest light one, and the lightest dark one.
	lightGround = color.RGBA{0xe8, 0xf1, 0xf6, 0xff}
	darkGround  = color.RGBA{0x1f, 0x33, 0x41, 0xff}
)

// accentStyle returns the rules that give the pages a colour. The stripe has the colour as it is.
// Links and buttons have its nearest shade that can be read. Charts keep their colours, which must differ.
func accentStyle(c color.RGBA) []byte {
	const tint = 0.06
	return fmt.Appendf(nil, `:root { --accent: %s; --wash: %s; }
@media screen and (prefers-color-scheme: dark) { :root { --accent: %s; --wash: %s; } }
.top { border-top: 4px solid %s; }
`, hexColour(onLight(c)), hexColour(mix(white, c, tint)), hexColour(readable(c, darkGround, white)), hexColour(mix(black, c, 3*tint)), hexColour(c))
}

func onLight(c color.RGBA) color.RGBA { return readable(c, lightGround, black) }

// readable moves a colour towards black or white until it stands out from a background.
func readable(c, ground, towards color.RGBA) color.RGBA {
	const steps = 100
	for step := range steps {
		shade := mix(c, towards, float64(step)/steps)
		if contrast(shade, ground) >= leastContrast {
			return shade
		}
	}
	return towards
}

// mix returns the colour that lies a share of the way from one to another.
func mix(from, to color.RGBA, share float64) color.RGBA {
	between := func(a, b uint8) uint8 { return uint8(math.Round(float64(a)*(1-share) + float64(b)*share)) }
	return color.RGBA{between(from.R, to.R), between(from.G, to.G), between(from.B, to.B), 0xff}
}

// contrast is WCAG's ratio, from 1 to 21.
func contrast(a, b color.RGBA) float64 {
	const flare = 0.05
	ratio := (luminance(a) + flare) / (luminance(b) + flare)
	return max(ratio, 1/ratio)
}

// luminance is WCAG's relative luminance of an sRGB colour.
func luminance(c color.RGBA) float64 {
	linear := func(channel uint8) float64 {
		v := float64(channel) / 0xff
		if v <= 0.04045 {
			return v / 12.92
		}
		return math.Pow((v+0.055)/1.055, 2.4)
	}
	return 0.2126*linear(c.R) + 0.7152*linear(c.G) + 0.0722*linear(c.B)
}

func hexColour(c color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }
