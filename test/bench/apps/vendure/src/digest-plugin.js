// The benchmark expects an N+1 at each line that ends in such a comment.
const { Controller, Dependencies, Get } = require('@nestjs/common');
const vendure = require('@vendure/core');

class DigestController {
  constructor(connection, contexts, variants) {
    this.database = connection.rawConnection;
    this.contexts = contexts;
    this.variants = variants;
  }

  async variantCounts() {
    const variants = this.database.getRepository(vendure.ProductVariant);
    const counts = [];
    for (const { id } of await this.database.getRepository(vendure.Product).find()) {
      counts.push(await variants.count({ where: { productId: id } })); // N+1
    }
    return counts;
  }

  async stock() {
    const levels = this.database.getRepository(vendure.StockLevel);
    const variants = await this.database.getRepository(vendure.ProductVariant).find({ take: 10 });
    return Promise.all(
      variants.map(async ({ id, sku }) => {
        const found = await levels.findBy({ productVariantId: id }); // N+1
        return { sku, onHand: found.reduce((sum, { stockOnHand }) => sum + stockOnHand, 0) };
      }),
    );
  }

  async skus() {
    const context = await this.contexts.create({ apiType: 'shop' });
    const skus = [];
    for (let id = 1; id <= 6; id++) {
      const variant = await this.variants.findOne(context, id, []); // N+1
      skus.push(variant.sku);
    }
    return skus;
  }
}

// Decorators are applied by hand, so that the app needs no build.
const { prototype } = DigestController;
for (const name of ['variantCounts', 'stock', 'skus']) {
  Get(name)(prototype, name, Object.getOwnPropertyDescriptor(prototype, name));
}
const services = [
  vendure.TransactionalConnection,
  vendure.RequestContextService,
  vendure.ProductVariantService,
];
Dependencies(...services)(DigestController);
Controller('digest')(DigestController);

class DigestPlugin {}
vendure.VendurePlugin({
  imports: [vendure.PluginCommonModule],
  controllers: [DigestController],
  compatibility: '^3.0.0',
})(DigestPlugin);

module.exports = { DigestPlugin };
