import { type Call, type RealApp, type Send, textAt } from './real-app.ts';

const PRODUCTS = 15;

const shop = (query: string, token?: string): Call => ({ path: '/shop-api', body: { query }, token });
const admin = (query: string, token?: string): Call => ({ path: '/admin-api', body: { query }, token });
const named = (name: string, more = '') => `translations: [{ languageCode: en, name: "${name}", ${more} }]`;

async function sessionOf(send: Send, call: Call): Promise<string> {
  const { body, headers } = await send(call);
  const token = headers.get('vendure-auth-token');
  if (!token) throw new Error(`No session came with ${JSON.stringify(body)}`);
  return token;
}

function reads(round: number, staff: string, shopper: string): Call[] {
  const n = round % PRODUCTS;
  return [
    shop('{ products(options: { take: 10 }) { totalItems items { name slug } } }'),
    shop('{ products(options: { take: 6 }) { items { name variants { sku priceWithTax } } } }'),
    shop(`{ products(options: { filter: { name: { contains: "${n % 10}" } } }) { items { name } } }`),
    shop(`{ product(slug: "product-${n}") { name description variants { name price stockLevel } } }`),
    shop(`{ product(id: ${n + 1}) { name facetValues { name facet { name } } } }`),
    shop('{ facets { items { name values { name } } } }'),
    shop('{ collections { items { name slug } } }'),
    shop('{ availableCountries { code name } }'),
    shop('{ activeChannel { code defaultCurrencyCode } }'),
    shop('{ activeOrder { totalWithTax lines { quantity productVariant { name } } } }', shopper),
    admin('{ me { identifier } }', staff),
    admin('{ productVariants(options: { take: 6 }) { items { sku stockLevels { stockOnHand } } } }', staff),
    admin('{ customers { items { emailAddress addresses { city } } } }', staff),
    admin('{ orders { items { code state totalWithTax } } }', staff),
    admin('{ taxRates { items { name value zone { name } } } }', staff),
    admin(`{ product(id: ${n + 1}) { name enabled channels { code } } }`, staff),
    ...['variantCounts', 'stock', 'skus'].map((name) => ({ path: `/digest/${name}` })),
  ];
}

export const vendure: RealApp = {
  name: 'vendure',
  command: ['src/index.js'],
  env: { VENDURE_DISABLE_TELEMETRY: 'true' },

  async *load(send) {
    const staff = await sessionOf(
      send,
      admin('mutation { login(username: "admin", password: "Bench-password-1") { __typename } }'),
    );
    async function write(mutation: string, input: string, selection = 'id') {
      const query = `mutation { made: ${mutation}(input: ${input}) { ${selection} } }`;
      const { body } = await send(admin(query, staff));
      return textAt(body, input.startsWith('[') ? 'data.made.0.id' : 'data.made.id');
    }
    const country = await write('createCountry', `{ code: "GB", enabled: true, ${named('Britain')} }`);
    const zone = await write('createZone', `{ name: "Europe", memberIds: [${country}] }`);
    const zones = `defaultTaxZoneId: ${zone}, defaultShippingZoneId: ${zone}`;
    await write('updateChannel', `{ id: 1, ${zones} }`, '... on Channel { id }');
    const tax = await write('createTaxCategory', '{ name: "Standard", isDefault: true }');
    await write(
      'createTaxRate',
      `{ name: "VAT", enabled: true, value: 20, categoryId: ${tax}, zoneId: ${zone} }`,
    );
    const values = [1, 2, 3].map((n) => `{ code: "genre-${n}", ${named(`Genre ${n}`)} }`);
    await write('createFacet', `{ code: "genre", isPrivate: false, ${named('Genre')}, values: [${values}] }`);
    await write('createCollection', `{ filters: [], ${named('New', 'slug: "new", description: ""')} }`);

    const products = [];
    for (let n = 0; n < PRODUCTS; n++) {
      if (n % 3 === 0) yield;
      const texts = named(`Product ${n}`, `slug: "product-${n}", description: "Words."`);
      const id = await write(
        'createProduct',
        `{ enabled: false, facetValueIds: [${(n % 3) + 1}], ${texts} }`,
      );
      const stock = `sku: "SKU-${n}", price: ${1000 + n}, stockOnHand: 100, taxCategoryId: ${tax}`;
      await write('createProductVariants', `[{ productId: ${id}, ${stock}, ${named(`Variant ${n}`)} }]`);
      products.push(id);
    }
    yield;
    await write('updateProducts', `[${products.map((id) => `{ id: ${id}, enabled: true }`)}]`);
    yield;
    for (let n = 0; n < 8; n++) {
      const customer = `{ firstName: "Customer", lastName: "${n}", emailAddress: "${n}@example.com" }`;
      await write('createCustomer', customer, '... on Customer { id }');
    }
    yield;
    const add = (id: number) =>
      `mutation { addItemToOrder(productVariantId: ${id}, quantity: 1) { ... on Order { id } } }`;
    const shopper = await sessionOf(send, shop(add(1)));
    for (let id = 2; id <= 6; id++)
      textAt((await send(shop(add(id), shopper))).body, 'data.addItemToOrder.id');

    for (let round = 0; ; round++) {
      yield;
      await Promise.all(reads(round, staff, shopper).map(send));
    }
  },
};
