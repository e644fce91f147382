// Lists what overflows the screen, has less contrast than WCAG AA asks for, or has no label.
() => {
  const channels = (colour) => colour.match(/[\d.]+/g).map(Number);
  const luminance = (colour) =>
    [0.2126, 0.7152, 0.0722].reduce((sum, weight, at) => {
      const level = colour[at] / 255;
      return sum + weight * (level <= 0.04045 ? level / 12.92 : ((level + 0.055) / 1.055) ** 2.4);
    }, 0);
  const background = (element) => {
    if (!element) return [255, 255, 255];
    const [red, green, blue, alpha = 1] = channels(getComputedStyle(element).backgroundColor);
    const below = alpha < 1 ? background(element.parentElement) : [0, 0, 0];
    return [red, green, blue].map((level, at) => alpha * level + (1 - alpha) * below[at]);
  };
  const contrast = (element) => {
    const pair = [channels(getComputedStyle(element).color), background(element)].map(
      (colour) => luminance(colour) + 0.05,
    );
    return Math.max(...pair) / Math.min(...pair);
  };
  const hasText = (element) =>
    [...element.childNodes].some((node) => node.nodeType === Node.TEXT_NODE && node.data.trim());
  const hasName = (element) =>
    element.labels?.length ||
    element.ariaLabel ||
    element.title ||
    (element.matches("a, button") && element.textContent.trim());

  const root = document.documentElement;
  const faults = root.scrollWidth > root.clientWidth ? [`too wide: ${root.scrollWidth}`] : [];
  for (const element of document.body.querySelectorAll("*")) {
    if (!element.checkVisibility()) continue;
    const sample = element.outerHTML.slice(0, 100);
    if (hasText(element) && contrast(element) < 4.5) faults.push(`faint: ${sample}`);
    if (element.matches("a, button, iframe, input, select, textarea") && !hasName(element))
      faults.push(`unlabelled: ${sample}`);
  }
  return faults;
};
