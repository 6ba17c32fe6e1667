// Numbers and models, in words.

/**
 * @param {number} value
 * @param {number} [digits] significant
 */
export function formatNumber(value, digits = 6) {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size !== 0 && (size < 1e-3 || size >= 1e7) ? rounded.toExponential() : String(rounded);
}

/** @param {number} count */
export function formatCount(count) {
  return count.toLocaleString('en');
}

/**
 * Coordinates that are rounding noise beside the others are shown as 0.
 * @param {number[]} point
 */
export function formatPoint(point) {
  const noise = 1e-7 * Math.max(...point.map(Math.abs));
  return `(${point.map((x) => formatNumber(Math.abs(x) < noise ? 0 : x, 4)).join(', ')})`;
}

/** @param {Model} model */
export function describeRegion({ domain, center, radius, map }) {
  if (!center || !radius) return `The unit ${domain}, mapped by ${map?.join('; ')}`;
  const place = center.some(Boolean) ? ` about ${formatPoint(center)}` : '';
  if (Array.isArray(radius)) {
    const shape = domain === 'disk' ? 'Ellipse' : 'Ellipsoid';
    return `${shape} with semi-axes ${formatPoint(radius)}${place}`;
  }
  if (radius === 1) return `Unit ${domain}${place}`;
  return `${domain === 'disk' ? 'Disk' : 'Ball'} of radius ${formatNumber(radius)}${place}`;
}
