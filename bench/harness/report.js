/** Prints figures by name, each with its ratio to the one called `base`. */
export function report(title, unit, figures, base) {
  console.log(`\n| ${title} | ${unit} | Ratio to ${base} |\n| --- | ---: | ---: |`)
  for (const [name, figure] of Object.entries(figures)) {
    const shown = figure.toLocaleString('en', { maximumSignificantDigits: 3 })
    console.log(`| ${name} | ${shown} | ${(figure / figures[base]).toFixed(2)} |`)
  }
}
